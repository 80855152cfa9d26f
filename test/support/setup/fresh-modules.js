import { vi } from 'vitest';

// Test files share a process, but none may see what another left in a module, such as the secrets to be masked.
vi.resetModules();
vi.restoreAllMocks();
vi.unstubAllEnvs();
vi.useRealTimers();
