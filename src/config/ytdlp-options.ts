// The options of yt-dlp from 2023.03.04 to 2026.08.19, by the number of values that they take.
// A bar joins the spellings of one option, and autodl calls the option by the first.

const SWITCHES = `
  --abort-on-error|--no-ignore-errors --abort-on-unavailable-fragments|--no-skip-unavailable-fragments --all-formats
  --all-subs --allow-dynamic-mpd|--no-ignore-dynamic-mpd --allow-unplayable-formats --ap-list-mso
  --audio-multistreams --bidi-workaround --break-on-existing --break-on-reject --break-per-input --call-home
  --check-all-formats --check-formats --clean-info-json|--clean-infojson --console-title --continue|-c
  --dump-headers --dump-intermediate-pages --dump-json|-j --dump-pages --dump-single-json|-J --dump-user-agent
  --embed-chapters|--add-chapters --embed-info-json --embed-metadata|--add-metadata --embed-subs --embed-thumbnail
  --enable-file-urls --extract-audio|-x --extractor-descriptions --flat-playlist --force-generic-extractor
  --force-ipv4|-4 --force-ipv6|-6 --force-keyframes-at-cuts --force-overwrites|--yes-overwrites
  --force-write-archive|--force-write-download-archive|--force-download-archive --format-sort-force|--S-force
  --format-sort-reset --geo-bypass --get-description --get-duration --get-filename --get-format --get-id
  --get-thumbnail --get-title|-e --get-url|-g --help|-h --hls-prefer-ffmpeg --hls-prefer-native
  --hls-split-discontinuity --hls-use-mpegts --id --ignore-config|--no-config
  --ignore-dynamic-mpd|--no-allow-dynamic-mpd --ignore-errors|-i --ignore-no-formats-error --include-ads
  --keep-fragments --keep-video|-k --lazy-playlist --legacy-server-connect --list-extractors --list-formats-as-table
  --list-formats-old|--no-list-formats-as-table --list-formats|-F --list-impersonate-targets --list-subs
  --list-thumbnails --live-from-start --load-pages --mark-watched --mtime --netrc|-n --newline --no-abort-on-error
  --no-allow-unplayable-formats --no-audio-multistreams --no-batch-file --no-break-match-filters
  --no-break-on-existing --no-break-per-input --no-cache-dir --no-call-home --no-check-certificates
  --no-check-formats --no-clean-info-json|--no-clean-infojson --no-colors|--no-colours --no-config-locations
  --no-continue --no-cookies --no-cookies-from-browser --no-download-archive --no-embed-chapters|--no-add-chapters
  --no-embed-info-json --no-embed-metadata|--no-add-metadata --no-embed-subs --no-embed-thumbnail --no-exec
  --no-exec-before-download --no-flat-playlist --no-force-keyframes-at-cuts --no-force-overwrites
  --no-format-sort-force --no-geo-bypass --no-hls-split-discontinuity --no-hls-use-mpegts
  --no-ignore-no-formats-error --no-include-ads --no-js-runtimes --no-keep-fragments --no-keep-video
  --no-lazy-playlist --no-live-from-start --no-mark-watched --no-match-filters --no-mtime --no-overwrites|-w
  --no-part --no-playlist --no-playlist-reverse --no-plugin-dirs --no-post-overwrites --no-prefer-avconv
  --no-prefer-ffmpeg --no-prefer-free-formats --no-progress --no-quiet --no-remote-components --no-remove-chapters
  --no-resize-buffer --no-restrict-filenames --no-simulate --no-split-chapters|--no-split-tracks --no-sponskrub
  --no-sponskrub-cut --no-sponskrub-force --no-sponsorblock --no-update --no-video-multistreams --no-wait-for-video
  --no-warnings --no-windows-filenames --no-write-annotations --no-write-auto-subs|--no-write-automatic-subs
  --no-write-comments|--no-get-comments --no-write-description --no-write-info-json --no-write-playlist-metafiles
  --no-write-subs|--no-write-srt --no-write-thumbnail --no-youtube-include-dash-manifest
  --no-youtube-include-hls-manifest --no-youtube-skip-dash-manifest --no-youtube-skip-hls-manifest --part
  --playlist-random --playlist-reverse --post-overwrites --prefer-avconv --prefer-ffmpeg --prefer-free-formats
  --prefer-insecure|--prefer-unsecure --print-json --print-traffic --progress --quiet|-q --resize-buffer
  --restrict-filenames --rm-cache-dir --simulate|-s --skip-download|--no-download
  --skip-unavailable-fragments|--no-abort-on-unavailable-fragments --split-chapters|--split-tracks --sponskrub
  --sponskrub-cut --sponskrub-force --test --update|-U --verbose|-v --version --video-multistreams
  --windows-filenames --write-all-thumbnails --write-annotations --write-auto-subs|--write-automatic-subs
  --write-comments|--get-comments --write-description --write-desktop-link --write-info-json --write-link
  --write-pages --write-playlist-metafiles --write-subs|--write-srt --write-thumbnail --write-url-link
  --write-webloc-link --xattr-set-filesize --xattrs|--xattr --yes-playlist --youtube-include-dash-manifest
  --youtube-include-hls-manifest --youtube-print-sig-code --youtube-skip-dash-manifest --youtube-skip-hls-manifest
  -C`;

const WITH_ONE_VALUE = `
  --add-headers --age-limit --ap-mso --ap-password --ap-username --audio-format --audio-quality --autonumber-size
  --autonumber-start --batch-file|-a --break-match-filters --buffer-size --cache-dir --client-certificate
  --client-certificate-key --client-certificate-password --cn-verification-proxy --color --compat-options
  --concat-playlist --concurrent-fragments|-N --config-locations --convert-subs|--convert-sub|--convert-subtitles
  --convert-thumbnails --cookies --cookies-from-browser --date --dateafter --datebefore --default-search
  --download-archive --download-sections --downloader-args|--external-downloader-args
  --downloader|--external-downloader --encoding --exec --exec-before-download --extractor-args --extractor-retries
  --ffmpeg-location|--avconv-location --file-access-retries --fixup --format-sort|-S --format|-f --fragment-retries
  --geo-bypass-country --geo-bypass-ip-block --geo-verification-proxy --http-chunk-size --impersonate --js-runtimes
  --limit-rate|--rate-limit|-r --load-info-json --match-filters --match-title --max-downloads --max-filesize
  --max-sleep-interval --max-views --merge-output-format --metadata-from-title --min-filesize --min-views
  --netrc-cmd --netrc-location --output-na-placeholder --output|-o --parse-metadata --password|-p --paths|-P
  --playlist-end --playlist-items|-I --playlist-start --plugin-dirs --postprocessor-args|--ppa --preset-alias|-t
  --print|-O --progress-delta --progress-template --proxy --recode-video --referer --reject-title
  --remote-components --remove-chapters --remux-video --retries|-R --retry-sleep --skip-playlist-after-errors
  --sleep-interval|--min-sleep-interval --sleep-requests --sleep-subtitles --socket-timeout --source-address
  --sponskrub-args --sponskrub-location --sponsorblock-api --sponsorblock-chapter-title --sponsorblock-mark
  --sponsorblock-remove --sub-format --sub-langs|--srt-langs --throttled-rate --trim-filenames|--trim-file-names
  --twofactor|-2 --update-to --use-extractors|--ies --use-postprocessor --user-agent --username|-u --video-password
  --wait-for-video --xff`;

const WITH_TWO_VALUES = '--alias --print-to-file';

const WITH_THREE_VALUES = '--replace-in-metadata';

export interface KnownOption {
  name: string;
  spellings: string[];
  valueCount: number;
}

/** The options that a spelling can mean. yt-dlp accepts any start of a long name that fits only one. */
export function optionsSpelled(spelling: string): KnownOption[] {
  const options = [SWITCHES, WITH_ONE_VALUE, WITH_TWO_VALUES, WITH_THREE_VALUES].flatMap((list, valueCount) =>
    (list.match(/\S+/g) ?? []).map((entry) => {
      const spellings = entry.split('|');
      return { name: spellings[0] ?? '', spellings, valueCount };
    }),
  );
  const exact = options.filter(({ spellings }) => spellings.includes(spelling));
  if (exact.length > 0 || !/^--./.test(spelling)) return exact;
  return options.filter(({ spellings }) => spellings.some((known) => known.startsWith(spelling)));
}

/** One option of YTDLP_ARGS. */
export interface GivenOption {
  /** Its full name. */
  name: string;
  /** As the user wrote it, which is how their release of yt-dlp knows it. */
  spelling: string;
  values: string[];
}
