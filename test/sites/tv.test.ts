import { expect } from 'vitest';
import { jpeg } from '../support/media.js';
import { test } from '../support/sites/fixtures.js';
import { reply } from '../support/sites/proxy.js';
import { channelData } from '../support/sites/youtube/collections.js';
import { watch } from '../support/sites/youtube/youtube.js';

test("a show gets its YouTube channel's avatar, banner and description, through the attempt's proxy", async ({
  box,
  sites,
}) => {
  sites.youtube.tabs = { videos: [] };
  const data = channelData(sites.youtube, 'videos');
  const picture = (name) => ({
    thumbnails: [{ url: `https://yt3.googleusercontent.com/${name}=s88`, width: 88, height: 88 }],
  });
  Object.assign(data.metadata.channelMetadataRenderer, { description: 'All about soup', avatar: picture('avatar') });
  data.header = { c4TabbedHeaderRenderer: { banner: picture('banner') } };
  sites.override = ({ host, path }) => {
    if (host.startsWith('yt3.')) return reply(200, jpeg());
    return path.startsWith('/channel/') ? `<script>var ytInitialData = ${JSON.stringify(data)};</script>` : undefined;
  };
  const numberEpisode = async () => ({ folder: 'Maker', season: 2024, episode: 50601 });
  const { details } = await sites.worker().fetch(watch('one'), { words: 'template:tv', hooks: { numberEpisode } });
  expect(details.showFiles).toHaveLength(3);
  expect(String(box.read('Maker/tvshow.nfo'))).toContain('<plot>All about soup</plot>');
  expect(sites.requests.map(({ path }) => path)).toEqual(expect.arrayContaining(['/avatar=s0', '/banner=s0']));
});
