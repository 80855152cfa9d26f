import { Composer, type Context } from 'grammy';
import { parseId } from '../actions/arguments.ts';
import { deleteItemById, previewDelete, searchItems, setItemPinned } from '../actions/library/items.ts';
import { isBeyondLimit } from '../actions/library/retention.ts';
import { button, inRows } from '../chat/messaging/buttons.ts';
import type { Content } from '../chat/messaging/text.ts';
import { bold, code, inline, lines } from '../chat/messaging/text.ts';
import type { Item } from '../library/item.ts';
import { deleteQuestion, describeDeleted, describePinned } from '../views/library/items.ts';
import { withheldNote } from '../views/library/upgrades.ts';
import { nameOf, whereIs } from '../views/queue/tasks.ts';
import type { Services } from './context.ts';
import { onButton, reply, required, rewrite, wordsOf } from './context.ts';

const SHOWN = 10;

/** /history, /delete, /pin and /unpin. */
export function itemCommands(services: Services): Composer<Context> {
  const { core } = services;
  const composer = new Composer<Context>();

  composer.command('history', (ctx) => {
    const items = searchItems(core, { words: wordsOf(ctx.match), limit: SHOWN });
    const none = ctx.match
      ? 'No finished download has that in its title or uploader.'
      : 'Nothing has been downloaded yet.';
    reply(services, ctx, items.length > 0 ? renderHistory(items) : none);
  });

  composer.command('delete', async (ctx) => {
    const preview = await previewDelete(core, parseId(required(ctx.match, '/delete 12')));
    reply(services, ctx, {
      text: deleteQuestion(preview),
      buttons: [[button('Yes, delete', 'deleteItem', preview.item.id), button('No', 'dismiss')]],
    });
  });
  onButton(composer, services, 'deleteItem', async (ctx, id) => {
    const deleted = await deleteItemById(core, id);
    const undo = deleted.isInTrash ? [[button('Undo', 'undoDelete', deleted.item.id)]] : undefined;
    return void rewrite(services, ctx, { text: describeDeleted(deleted), buttons: undo });
  });

  for (const command of ['pin', 'unpin']) {
    composer.command(command, async (ctx) => {
      const id = parseId(required(ctx.match, `/${command} 12`));
      const item = setItemPinned(core, id, command === 'pin');
      reply(services, ctx, describePinned(item, await isBeyondLimit(core, item)));
    });
  }
  return composer;
}

function renderHistory(items: Item[]): Content {
  const entries = items.map((item) =>
    inline(
      `${item.pinned ? '📌 ' : ''}#${item.id} `,
      bold(nameOf(item, 100)),
      withheldNote(item),
      '\n',
      code(whereIs(item) ?? ''),
    ),
  );
  return {
    text: lines(...entries),
    buttons: inRows(
      items.map(({ id }) => button(`Send #${id}`, 'send', id)),
      3,
    ),
  };
}
