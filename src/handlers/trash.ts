import { Composer, type Context } from 'grammy';
import { parseId } from '../actions/arguments.ts';
import { emptyTrash, listTrash, previewEmptyTrash, restoreAll, restoreItem } from '../actions/library/trash.ts';
import { button, inRows } from '../chat/messaging/buttons.ts';
import { bold, type Content, inline, lines } from '../chat/messaging/text.ts';
import type { CoreHandle } from '../core-handle.ts';
import { UserError } from '../utils/errors.ts';
import { formatCount } from '../utils/format.ts';
import {
  describeEmptied,
  describeRestored,
  describeRestoredItem,
  describeTrashed,
  describeTrashTotal,
  emptyTrashQuestion,
  nameOfTrashed,
  TRASH_IS_EMPTY,
} from '../views/library/trash.ts';
import { inBackground, onButton, reply, rewrite, type Services, wordsOf } from './context.ts';

const SHOWN = 10;
const USAGE = '/trash, /trash restore 12, /trash restore all or /trash empty';

/** /trash, its buttons, and the Undo of a deletion. */
export function trashCommands(services: Services): Composer<Context> {
  const { core } = services;
  const composer = new Composer<Context>();
  const restore = async (id: number): Promise<string> => describeRestoredItem(await restoreItem(core, id));

  composer.command('trash', (ctx) => {
    const [verb = 'list', target] = wordsOf(ctx.match.toLowerCase());
    inBackground(services, ctx, async () => {
      if (verb === 'list') return renderTrash(core);
      if (verb === 'empty') return renderEmptyQuestion(core);
      if (verb !== 'restore' || !target) throw new UserError(`Use it like this: ${USAGE}`);
      return target === 'all' ? lines(...describeRestored(await restoreAll(core))) : restore(parseId(target));
    });
  });

  onButton(
    composer,
    services,
    'undoDelete',
    async (ctx, id) => void rewrite(services, ctx, { text: await restore(id) }),
  );
  onButton(composer, services, 'restoreItem', async (ctx, id) => {
    reply(services, ctx, await restore(id));
    return void rewrite(services, ctx, await renderTrash(core));
  });
  onButton(composer, services, 'askEmptyTrash', async (ctx) => {
    return void rewrite(services, ctx, await renderEmptyQuestion(core));
  });
  onButton(composer, services, 'emptyTrash', (ctx, lastNumber) => {
    rewrite(services, ctx, { text: 'Emptying the trash…' });
    inBackground(services, ctx, async () => lines(...describeEmptied(await emptyTrash(core, lastNumber))));
    return undefined;
  });
  return composer;
}

async function renderTrash(core: CoreHandle): Promise<Content> {
  const total = await previewEmptyTrash(core);
  const shown = await listTrash(core, SHOWN);
  if (shown.length === 0) return { text: TRASH_IS_EMPTY };
  const entries = shown.map((one) =>
    inline(`#${one.id} `, bold(nameOfTrashed(one)), `\n${describeTrashed(one, core.clock())}`),
  );
  const more = total.count - shown.length;
  const restoreButtons = shown.map(({ id }) => button(`Restore #${id}`, 'restoreItem', id));
  return {
    text: lines(
      describeTrashTotal(total),
      ...entries,
      more > 0 && `and ${formatCount(more)} more; autodl trash lists all.`,
    ),
    buttons: [...inRows(restoreButtons, 2), [button('Empty the trash', 'askEmptyTrash')]],
  };
}

async function renderEmptyQuestion(core: CoreHandle): Promise<Content> {
  const held = await previewEmptyTrash(core);
  if (held.count === 0) return { text: TRASH_IS_EMPTY };
  return {
    text: emptyTrashQuestion(held),
    buttons: [[button('Yes, empty it', 'emptyTrash', held.lastNumber), button('No', 'dismiss')]],
  };
}
