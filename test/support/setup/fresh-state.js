import { vi } from 'vitest';
import { forgetSecrets } from '../../../src/utils/redact.ts';

// Test files share a process and its modules, but none may see what another left in them.
forgetSecrets();
vi.restoreAllMocks();
vi.unstubAllEnvs();
vi.useRealTimers();
