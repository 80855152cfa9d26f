// What the generator runs on a copy of a new fixture, in this order. The tests replay the fixture's own record of it.

/** Fields that hold a sentence, a moment or a secret, so that only their type is compared. */
const MOMENTS = ['checkedAt', 'nextCheckAt'];
const CHECKED = [...MOMENTS, 'warnings'];
const TASK = ['message', 'warnings'];
const MESSAGE = ['message'];
const ERROR = ['error'];

export const WITH_FLAGS = ['run', 'get', 'add', 'subscribe', 'subscriptions edit', 'accounts add'];

export const COMMANDS = [
  ['list --json', TASK],
  ['status --json', ['reasons', 'warning']],
  ['failed --json', TASK],
  ['history --json', TASK],
  ['history СНЕГ --json'],
  ['log 1 --json', ['log']],
  ['export'],
  ['export --status completed --csv'],
  ['archive export'],
  ['subscriptions list --json'],
  ['subscriptions skipped 3 --json', ['reason']],
  ['subscriptions export'],
  ['accounts --json'],
  ['workers --json'],
  ['tokens --json'],
  ['feed 3 --json'],
  ['feed audio --revoke --json', ['url']],
  ['tokens add other --json', ['token']],
  ['tokens remove other --json', MESSAGE],
  ['login --json', ['url', 'expiresAt']],
  ['logout --json', MESSAGE],
  ['backup copy.db --json'],
  ['archive import archive.txt --json'],
  ['add @kept @waiting @fresh --json'],
  ['add @fresh --quality 720p --subs en --clip 0:00-0:01 --sponsorblock --chapters --from-start --force --json'],
  ['add @fresh --audio m4a --playlist --youtube-ids --folder Talks --name Talk --json'],
  ['list --status pending --json'],
  ['retry --partial --json'],
  ['stop 1 --json', ERROR],
  ['cancel 9999 --json', ERROR],
  ['clear --pending --yes --json', ['path']],
  ['retry cancelled --json'],
  ['cancel all --json'],
  ['resume --json'],
  ['get @fresh @mirror @gone --json', [...TASK, 'id']],
  ['get @episode5 --template tv --folder Shows --json', [...TASK, 'id']],
  ['formats @offered --json'],
  ['subscriptions check 2 --json', CHECKED],
  ['subscriptions check 3 --json', CHECKED],
  ['pause --json'],
  ['subscriptions edit 3 --reject off --min-duration 1s --shorts --every 6h --json', CHECKED],
  ['subscriptions edit 2 --keep 5 --yes --json', CHECKED],
  ['subscriptions backlog 1 --json', CHECKED],
  ['subscriptions pause 1 --json', MOMENTS],
  ['subscriptions resume 1 --json', MOMENTS],
  ['subscribe @album --backlog --audio --json', CHECKED],
  ['subscriptions import feeds.opml --json'],
  ['subscriptions remove 1 --json'],
  ['subscriptions check 99 --json', ERROR],
  ['pin 1 --json'],
  ['unpin 1 --json'],
  ['nfo 1 --json'],
  ['delete 2 --yes --json'],
  ['delete 9999 --yes --json', ERROR],
  ['accounts add spare cookies.txt --site 127.0.0.1 --json'],
  ['accounts ban spare --reason tired --minutes 5 --json', MESSAGE],
  ['accounts unban spare --json', MESSAGE],
  ['accounts reset --json', MESSAGE],
  ['accounts forget -y --json', MESSAGE],
  ['proxies ban 1 slow --json', MESSAGE],
  ['proxies list --json', ['updatedAt']],
  ['proxies unban 1 --json', MESSAGE],
  ['proxies reset --json', MESSAGE],
  ['proxies forget --yes --json', MESSAGE],
  ['clear --json'],
  ['restore copy.db --json', ['kept', 'previous']],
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
