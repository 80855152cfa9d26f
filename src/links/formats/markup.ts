const CHUNK_LENGTH = 65_536;

/** Tags and attributes have lower-case names. */
export type MarkupEvent =
  | { kind: 'open'; tag: string; attributes: Record<string, string | undefined>; line: number }
  | { kind: 'close'; tag: string; line: number }
  | { kind: 'text'; text: string; line: number };

/** The name of the first element, if the text starts with markup. */
export const rootTag = (start: string): string | undefined =>
  /^(?:<\?[^>]*>\s*|<!--(?:(?!-->)[\s\S])*-->\s*|<!(?!--)[^>]*>\s*)*<([a-z][\w:]*)/i.exec(start)?.[1]?.toLowerCase();

/** Parses a piece at a time, since a watch history can have tens of megabytes. It forgives what is not well-formed. */
export async function parseMarkup(text: string, language: 'html' | 'xml'): Promise<Iterable<MarkupEvent>> {
  const { Parser } = await import('htmlparser2');
  const events: MarkupEvent[] = [];
  let line = 1;
  let counted = 0;
  let prose = '';
  const endProse = (): void => {
    if (prose) events.push({ kind: 'text', text: prose, line });
    prose = '';
    for (; counted < parser.startIndex; counted++) if (text[counted] === '\n') line++;
  };
  const parser: InstanceType<typeof Parser> = new Parser(
    {
      onopentag(tag, attributes) {
        endProse();
        events.push({ kind: 'open', tag, attributes, line });
      },
      ontext(piece) {
        prose += piece;
      },
      onclosetag(tag) {
        endProse();
        events.push({ kind: 'close', tag, line });
      },
      onend: endProse,
    },
    {
      xmlMode: language === 'xml',
      lowerCaseTags: true,
      lowerCaseAttributeNames: true,
      recognizeCDATA: true,
      recognizeSelfClosing: true,
    },
  );
  function* parse(): Generator<MarkupEvent> {
    for (let at = 0; at < text.length; at += CHUNK_LENGTH) {
      parser.write(text.slice(at, at + CHUNK_LENGTH));
      yield* events.splice(0);
    }
    parser.end();
    yield* events;
  }
  return parse();
}
