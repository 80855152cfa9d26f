// What the generator runs on a copy of a new fixture, in this order. The tests replay the fixture's own record of it.

/** Fields that hold a sentence or a moment, so that only their type is compared. */
const MOMENTS = ['checkedAt', 'nextCheckAt'];
const MESSAGE = ['message'];
const ERROR = ['error'];

export const WITH_FLAGS = ['run', 'get', 'add', 'subscribe', 'accounts add'];

export const COMMANDS = [
  ['list --json'],
  ['status --json', ['reasons']],
  ['failed --json'],
  ['history --json'],
  ['history СНЕГ --json'],
  ['log 1 --json', ['log']],
  ['export'],
  ['export --status completed --csv'],
  ['archive export'],
  ['subscriptions --json'],
  ['accounts --json'],
  ['workers --json'],
  ['backup copy.db --json'],
  ['archive import archive.txt --json'],
  ['add @kept @waiting @fresh --json'],
  ['add @fresh --quality 720p --subs en --clip 0:00-0:01 --sponsorblock --chapters --from-start --force --json'],
  ['add @fresh --audio m4a --playlist --youtube-ids --json'],
  ['list --status pending --json'],
  ['retry --json'],
  ['stop 1 --json', ERROR],
  ['cancel 9999 --json', ERROR],
  ['clear --pending --yes --json', ['path']],
  ['retry cancelled --json'],
  ['cancel all --json'],
  ['resume --json'],
  ['get @fresh @mirror @gone --json', [...MESSAGE, 'id', 'warnings']],
  ['get @kept --json'],
  ['formats @offered --json'],
  ['subscriptions check 1 --json', MOMENTS],
  ['pause --json'],
  ['subscribe @album --backlog --audio --json', MOMENTS],
  ['subscriptions remove 1 --json'],
  ['accounts add spare cookies.txt --site 127.0.0.1 --json'],
  ['accounts ban spare --reason tired --minutes 5 --json', MESSAGE],
  ['accounts unban spare --json', MESSAGE],
  ['accounts reset --json', MESSAGE],
  ['accounts forget -y --json', MESSAGE],
  ['proxies ban 1 slow --json', MESSAGE],
  ['proxies list --json'],
  ['proxies unban 1 --json', MESSAGE],
  ['proxies reset --json', MESSAGE],
  ['proxies forget --yes --json', MESSAGE],
  ['clear --json'],
  ['update --json', ERROR],
  ['list --no-such-flag --json', ERROR],
];

/** Runs a command line in which `@name` is a link to the fixtures' site. */
export async function runLine(box, line) {
  const args = line.split(' ').map((word) => (word.startsWith('@') ? box.link(word.slice(1)) : word));
  // The proxy is only listed: these commands download nothing.
  const env = args[0] === 'proxies' ? { PROXIES: 'http://proxy.example:3128' } : {};
  const { code, stdout } = await box.cli(args, env);
  return { code, output: args.includes('--json') ? JSON.parse(stdout) : stdout };
}
