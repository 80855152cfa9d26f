import { join } from 'node:path';
import type { ChannelSettings } from '../../../config/ytdlp-channels.ts';
import { capture, findProgram } from '../../../utils/processes.ts';
import type { SelfTestSettings } from '../../self-test/self-test.ts';
import { locateYtdlp, managedFolder } from '../ytdlp.ts';
import { currentProgram } from './builds.ts';

export interface UpdateSettings extends ChannelSettings, SelfTestSettings {
  PROXIES: string[];
  YTDLP_PATH?: string;
  YTDLP_AUTO_UPDATE: boolean;
}

/** A yt-dlp that autodl keeps current: the usual one, or the one with curl_cffi. */
export interface Installation {
  settings: UpdateSettings;
  root: string;
  /** The files of a release that suit it, the best first. */
  fileNames(): Promise<string[]>;
  /** What runs until there is a switch. That need not be one of its own builds. */
  programInUse(): string | undefined;
}

/** Whether autodl may fetch yt-dlp without being asked to. */
export const updatesItself = ({ YTDLP_AUTO_UPDATE, YTDLP_PATH }: UpdateSettings): boolean =>
  YTDLP_AUTO_UPDATE && !YTDLP_PATH;

export const usualInstallation = (settings: UpdateSettings): Installation => ({
  settings,
  root: managedFolder(settings.DATA_DIR),
  fileNames: suitableBuilds,
  programInUse: () => locateYtdlp(settings),
});

export function impersonationInstallation(settings: UpdateSettings): Installation {
  const root = join(managedFolder(settings.DATA_DIR), 'curl_cffi');
  return {
    settings,
    root,
    fileNames: async () => standaloneBuilds(),
    programInUse: () => findProgram(currentProgram(root)),
  };
}

/** The builds for this machine that bring their own Python and all optional libraries, curl_cffi among them. */
export function standaloneBuilds(): string[] {
  if (process.platform === 'darwin') return ['yt-dlp_macos'];
  const suffix = { x64: '', arm64: '_aarch64' }[process.arch as string];
  return suffix === undefined ? [] : [`yt-dlp_linux${suffix}`, `yt-dlp_musllinux${suffix}`];
}

/** The zip build comes first because the warm runner can import it. */
async function suitableBuilds(): Promise<string[]> {
  const { exitCode } = await capture('python3', ['-c', 'import sys; sys.exit(sys.version_info < (3, 10))']);
  return exitCode === 0 ? ['yt-dlp', ...standaloneBuilds()] : standaloneBuilds();
}
