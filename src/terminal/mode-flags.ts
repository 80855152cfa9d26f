import type { Command } from 'commander';

export const withModes = (command: Command): Command =>
  command
    .option('--quality <quality>', 'the highest quality: 720p, 4K, best')
    .option('--audio [format]', 'sound only: mp3 (the default), m4a, opus or best')
    .option('--subs <languages>', 'subtitles, such as en,de')
    .option('--clip <range>', 'only this range, such as 1:20-2:05, or 1:20- to the end')
    .option('--sponsorblock', 'cut sponsor segments out')
    .option('--chapters', 'also write a file for each chapter')
    .option('--from-start', 'record a live stream from its start')
    .option('--partial', 'keep a video with missing fragments or a cut end')
    .option('--folder <name>', 'a folder below DOWNLOAD_DIR')
    .option('--template <template>', 'a template or preset in place of OUTPUT_TEMPLATE')
    .option('--name <title>', 'in place of the title, for one link');

export const withIntake = (command: Command): Command =>
  withModes(command)
    .argument('[link|file|-...]', 'links, list files, or - for standard input')
    .option('--playlist', 'the whole playlist, for a video inside one')
    .option('--force', 'download duplicates again')
    .option('--youtube-ids', 'read bare YouTube video ids');
