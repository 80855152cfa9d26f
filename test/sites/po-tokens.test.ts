import { expect } from 'vitest';
import { checkPoTokens } from '../../src/actions/doctor/po-tokens.ts';
import { findProgram } from '../../src/utils/processes.ts';
import { YTDLP } from '../support/sandbox.js';
import { test } from '../support/sites/fixtures.js';

// Stands in for the plugin of bgutil-ytdlp-pot-provider, through yt-dlp's interface for providers.
const PLUGIN = `from yt_dlp.extractor.youtube.pot.provider import PoTokenProvider, PoTokenResponse, register_provider

@register_provider
class BgUtilHTTPPTP(PoTokenProvider):
    PROVIDER_NAME, PROVIDER_VERSION = 'bgutil:http', '2.0.2'

    def is_available(self):
        return True

    def _real_request_pot(self, request):
        return PoTokenResponse(po_token='bWFkZS11cA==')
`;

test("doctor compares the version of yt-dlp's provider with its server's, and asks no site", async ({ sites, box }) => {
  box.write('plugins/provider/yt_dlp_plugins/extractor/provider.py', PLUGIN);
  box.origin.file('/tokens/ping', '{"version": "1.3.2"}');
  const server = `youtubepot-bgutilhttp:base_url=${box.origin.url('/tokens')}`;
  const { config } = sites.worker({ YTDLP_ARGS: `--plugin-dirs ${box.dir}/plugins --extractor-args ${server}` });
  const findings = await checkPoTokens(config, findProgram(YTDLP), { runtimes: [], libraries: [], hasPlugins: false });
  expect(findings).toMatchObject([{ status: 'warn', detail: expect.stringMatching(/1\.3\.2.*plugin has 2\.0\.2/) }]);
  expect(sites.requests).toEqual([]);
});
