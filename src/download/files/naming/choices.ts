import type { Attempt } from '../../../attempt/attempt.ts';
import { type Field, fieldsOf, foldersOf, PRESETS, replaceFields, resolvePreset } from '../../../links/template.ts';
import { fieldText, harmless, type NameStyle } from './names.ts';

/** Folds a link's own folder, template and name into its templates, so that every file of it follows them. */
export function applyNamingChoices(attempt: Attempt): Attempt {
  const { mode, options } = attempt;
  const { folder, name } = mode;
  const style = options.fileNames;
  let media = mode.template ? resolvePreset(mode.template) : options.templates.media;
  const isTv = media === PRESETS.tv;
  // A template with no title would drop the name in silence, so the name becomes the file's.
  if (name && !fieldsOf(media).some(isTitle)) media = `${foldersOf(media)}%(title).200B.%(ext)s`;
  const apply = (template: string): string => {
    const named = name ? withName(template, name, style) : template;
    return folder ? `${folderText(folder, style)}/${named}` : named;
  };
  // Media servers look for an episode's sidecars beside it, whatever the other templates say.
  const templates: typeof options.templates = isTv ? { media } : { ...options.templates, media };
  for (const [type, template] of Object.entries(templates))
    if (template) templates[type as keyof typeof templates] = apply(template);
  return { ...attempt, options: { ...options, templates, isTv, thumbnail: options.thumbnail || isTv } };
}

/** Also a choice of fields such as `track,title`, but not `title&text`, which prints other text. */
const isTitle = ({ key }: Field): boolean => /^(?:[\w.]+,)*(?:full)?title(?:,[\w.]+)*(?:\|.*)?$/.test(key);

function withName(template: string, name: string, style: NameStyle): string {
  return replaceFields(template, (field) => {
    if (!isTitle(field)) return undefined;
    const letters = field.conversion === 's' ? /\.(\d+)/.exec(field.format)?.[1] : undefined;
    return literal(fieldText(field, [...name].slice(0, Number(letters ?? Infinity)).join(''), style));
  });
}

/** `buildName` drops the leading dots of each folder, so none can leave DOWNLOAD_DIR. */
const folderText = (folder: string, style: NameStyle): string =>
  folder
    .split('/')
    .map((part) => literal(style === 'unicode' ? part.replace(/\p{Cc}/gu, '') : harmless(part, style)))
    .join('/');

const literal = (text: string): string => text.replaceAll('%', '%%');
