import { ensurePrograms } from './setup.js';

await ensurePrograms(['flake8', 'mypy', 'systemd-analyze']);
