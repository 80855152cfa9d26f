import { CHANNEL_ID, text } from './player.js';

// Each function takes the made-up YouTube, and returns the data of one of its pages.

const PAGE_SIZES = { playlist: 100, tab: 30, mix: 24 };
const MIX_PAGES = 12;
const TAB_TITLES = { featured: 'Home', videos: 'Videos', shorts: 'Shorts', streams: 'Live', playlists: 'Playlists' };

const endpoint = (url) => ({ commandMetadata: { webCommandMetadata: { url } } });

/** A watch page, with the panel of a playlist if the link names one. */
export function watchData(site, videoId, list) {
  const results = { results: { contents: [] } };
  if (!list) return { contents: { twoColumnWatchNextResults: { results } } };
  const members = site.playlists[list] ?? [videoId, ...drawMixPage(site)];
  const contents = members.map((member) => ({
    playlistPanelVideoRenderer: {
      videoId: member,
      title: text(`Title of ${member}`),
      navigationEndpoint: { watchEndpoint: { videoId: member } },
    },
  }));
  const ownPage = site.playlists[list] && endpoint(`/playlist?list=${list}`);
  const playlist = { title: 'Mix', playlistId: list, contents, endpoint: ownPage };
  return { contents: { twoColumnWatchNextResults: { results, playlist: { playlist } } } };
}

function drawMixPage(site) {
  site.mixPages += 1;
  if (site.mixPages > MIX_PAGES) return [];
  return Array.from({ length: PAGE_SIZES.mix }, () => `mix${String(site.mixVideos++).padStart(8, '0')}`);
}

export function playlistData(site, list) {
  if (!site.playlists[list]) {
    const reason = list.startsWith('RD') ? 'This playlist type is unviewable.' : 'The playlist does not exist.';
    return { alerts: [{ alertRenderer: { type: 'ERROR', text: text(reason) } }] };
  }
  const section = {
    itemSectionRenderer: { contents: [{ playlistVideoListRenderer: { contents: pageOf(site, list, 0) } }] },
  };
  const tab = { tabRenderer: { selected: true, content: { sectionListRenderer: { contents: [section] } } } };
  return {
    metadata: { playlistMetadataRenderer: { title: `List ${list.slice(-4)}` } },
    contents: { twoColumnBrowseResultsRenderer: { tabs: [tab] } },
  };
}

export function channelData(site, wantedTab) {
  const selected = site.tabs[wantedTab] ? wantedTab : 'featured';
  const tabs = ['featured', ...Object.keys(site.tabs)].map((name) => {
    const hasItems = name === selected && site.tabs[name];
    const content = hasItems ? { richGridRenderer: { contents: pageOf(site, name, 0) } } : undefined;
    return {
      tabRenderer: {
        title: TAB_TITLES[name],
        endpoint: endpoint(`/@maker/${name}`),
        selected: name === selected,
        content,
      },
    };
  });
  return {
    metadata: { channelMetadataRenderer: { title: 'Maker', externalId: CHANNEL_ID } },
    contents: { twoColumnBrowseResultsRenderer: { tabs } },
  };
}

export function continuationData(site, token) {
  if (site.incomplete) return { responseContext: {} };
  const [source, from] = token.split(':');
  return {
    onResponseReceivedActions: [
      { appendContinuationItemsAction: { continuationItems: pageOf(site, source, Number(from)) } },
    ],
  };
}

/** One page of a playlist or of a channel's tab, which ends in the token for the next. */
function pageOf(site, source, from) {
  const ids = site.playlists[source] ?? site.tabs[source];
  const end = from + (site.playlists[source] ? PAGE_SIZES.playlist : PAGE_SIZES.tab);
  const items = ids
    .slice(from, end)
    .map((id) => (site.playlists[source] ? playlistItem(site, id) : tabItem(source, id)));
  if (end >= ids.length) return items;
  return [
    ...items,
    { continuationItemRenderer: { continuationEndpoint: { continuationCommand: { token: `${source}:${end}` } } } },
  ];
}

const playlistItem = (site, videoId) => ({
  playlistVideoRenderer: { videoId, title: text(site.videos[videoId]?.listedAs ?? `Listed ${videoId}`) },
});

function tabItem(tab, id) {
  const short = { entityId: id, onTap: { innertubeCommand: { reelWatchEndpoint: { videoId: id } } } };
  const lockup = {
    contentId: id,
    contentType: `LOCKUP_CONTENT_TYPE_${tab === 'playlists' ? 'PLAYLIST' : 'VIDEO'}`,
    metadata: { lockupMetadataViewModel: { title: { content: `Listed ${id}` } } },
  };
  return {
    richItemRenderer: { content: tab === 'shorts' ? { shortsLockupViewModel: short } : { lockupViewModel: lockup } },
  };
}
