import { countLineEnds } from '../../utils/decode.ts';
import { endOfPart, type LongText, MAX_PART_LENGTH } from '../../utils/long-text.ts';

/** Tags and attributes have lower-case names. */
export type MarkupEvent =
  | { kind: 'open'; tag: string; attributes: Record<string, string | undefined>; line: number }
  | { kind: 'close'; tag: string; line: number }
  | { kind: 'text'; text: string; line: number };

/** The name of the first element, if the text starts with markup. */
export const rootTag = (start: string): string | undefined =>
  /^(?:<\?[^>]*>\s*|<!--(?:(?!-->)[\s\S])*-->\s*|<!(?!--)[^>]*>\s*)*<([a-z][\w:]*)/i.exec(start)?.[1]?.toLowerCase();

/** Calls `onEvent` as the text is read. It forgives what is not well-formed. */
export async function parseMarkup(
  text: LongText,
  language: 'html' | 'xml',
  onEvent: (event: MarkupEvent) => void,
): Promise<void> {
  const { Parser } = await import('htmlparser2');
  const lines = new LineCounter();
  let line = 1;
  let prose = '';
  const endProse = (end = prose.length): void => {
    if (end > 0) onEvent({ kind: 'text', text: prose.slice(0, end), line });
    prose = prose.slice(end);
    line = lines.lineAt(parser.startIndex);
  };
  const parser: InstanceType<typeof Parser> = new Parser(
    {
      onopentag(tag, attributes) {
        endProse();
        onEvent({ kind: 'open', tag, attributes, line });
      },
      ontext(piece) {
        prose += piece;
        if (prose.length > MAX_PART_LENGTH) endProse(endOfPart(prose));
      },
      onclosetag(tag) {
        endProse();
        onEvent({ kind: 'close', tag, line });
      },
      onend: () => endProse(),
    },
    {
      xmlMode: language === 'xml',
      lowerCaseTags: true,
      lowerCaseAttributeNames: true,
      recognizeCDATA: true,
      recognizeSelfClosing: true,
    },
  );
  for await (const piece of text.pieces()) {
    lines.nextPiece(piece);
    parser.write(piece);
    // A tag that begins here may end in the next piece.
    lines.lineAt(parser.startIndex);
  }
  parser.end();
}

/** Tells the lines of rising positions in a text, of which it holds only the current piece. */
class LineCounter {
  private uncounted = '';
  private position = 0;
  private line = 1;
  private lastAnswer = 1;

  nextPiece(piece: string): void {
    this.advance(this.uncounted.length);
    this.uncounted = piece;
  }

  lineAt(position: number): number {
    if (position < this.position) return this.lastAnswer;
    this.advance(Math.min(position - this.position, this.uncounted.length));
    this.lastAnswer = this.line;
    return this.line;
  }

  private advance(length: number): void {
    this.line += countLineEnds(this.uncounted.slice(0, length));
    this.uncounted = this.uncounted.slice(length);
    this.position += length;
  }
}
