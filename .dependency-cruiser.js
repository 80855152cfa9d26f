import swc from '@swc/core';

// The layers of src/, from the top. A module may import from its own layer and from those below it.
const FRONTS = {
  terminal: ['terminal/'],
  chat: ['bot.ts', 'handlers/', 'chat/'],
  web: ['web/'],
};

const LAYERS = {
  entry: ['cli.ts', 'app.ts'],
  fronts: Object.values(FRONTS).flat(),
  service: ['service/'],
  actions: ['actions/', 'views/'],
  policy: ['core.ts', 'core-handle.ts', 'queue/', 'library/', 'subscriptions/', 'pools/', 'notices/', 'access/'],
  execution: ['download/', 'fleet/', 'media/', 'storage/', 'bot-api/'],
  contract: ['attempt/'],
  ground: ['database/', 'config.ts', 'config/'],
  links: ['links/'],
  utils: ['utils/'],
};

const anyOf = (paths) => `^src/(?:${paths.join('|').replaceAll('.', '\\.')})`;
const forbid = (name, from, to) => ({ name, severity: 'error', from, to });

const upwardImports = Object.entries(LAYERS)
  .slice(1)
  .map(([name, paths], index) => {
    const above = Object.values(LAYERS).slice(0, index + 1);
    return forbid(`${name}-imports-upward`, { path: anyOf(paths) }, { path: anyOf(above.flat()) });
  });

const importsOfOtherFronts = Object.entries(FRONTS).map(([name, paths]) =>
  forbid(
    `${name}-imports-another-front`,
    { path: anyOf(paths) },
    { path: anyOf(LAYERS.fronts), pathNot: anyOf(paths) },
  ),
);

// Within a layer, each of these may import only those after it.
const ORDERS = [
  ['subscriptions/', 'queue/', 'library/'],
  ['views/', 'actions/'],
];

const importsAgainstOrder = ORDERS.flatMap((order) =>
  order
    .slice(1)
    .map((path, index) =>
      forbid(
        `${path.slice(0, -1)}-imports-against-the-order`,
        { path: anyOf([path]) },
        { path: anyOf(order.slice(0, index + 1)) },
      ),
    ),
);

// dependency-cruiser cannot use TypeScript 7 as its parser, and has no option that turns on JSX in swc.
const { parseFileSync } = swc;
swc.parseFileSync = (path, options) => parseFileSync(path, { ...options, tsx: path.endsWith('.tsx') });

export default {
  forbidden: [
    ...upwardImports,
    ...importsOfOtherFronts,
    ...importsAgainstOrder,
    forbid('files-import-each-other', {}, { circular: true }),
    forbid(
      'front-imports-a-store',
      { path: anyOf(LAYERS.fronts) },
      { path: '[/-](?:store|task-queries|task-row|attempt-logs|tasks/archive)\\.ts$', pathNot: anyOf(LAYERS.fronts) },
    ),
    forbid(
      'front-imports-the-core-or-the-database',
      { path: anyOf(LAYERS.fronts), pathNot: anyOf(['chat/stores/']) },
      { path: anyOf(['core.ts', 'service/open-core.ts', 'database/']), pathNot: anyOf(['database/errors.ts']) },
    ),
    forbid('chat-store-imports-the-core', { path: anyOf(['chat/stores/']) }, { path: anyOf(['core.ts']) }),
    forbid(
      'policy-imports-an-executor',
      { path: anyOf(LAYERS.policy) },
      { path: anyOf(['download/', 'fleet/', 'bot-api/']) },
    ),
    forbid(
      'execution-imports-the-database',
      { path: anyOf(LAYERS.execution) },
      { path: '^src/database/(?!lock\\.ts)' },
    ),
    // A run may check what has arrived so far. The later stages get its files and facts, and never the run itself.
    forbid(
      'later-stage-imports-a-run',
      { path: anyOf(['download/verify/', 'download/finish/', 'download/files/', 'download/fetched.ts']) },
      { path: anyOf(['download/run/']) },
    ),
    forbid(
      'earlier-stage-imports-finishing',
      { path: anyOf(['download/run/', 'download/verify/']) },
      { path: anyOf(['download/finish/']) },
    ),
    forbid('module-is-in-no-layer', { path: '^src/', pathNot: anyOf(Object.values(LAYERS).flat()) }, {}),
    forbid('import-is-not-found', {}, { couldNotResolve: true, path: '^\\.' }),
  ],
  options: {
    parser: 'swc',
    doNotFollow: { path: 'node_modules' },
    tsPreCompilationDeps: true,
  },
};
