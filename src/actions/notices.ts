import type { Core } from '../core.ts';
import type { Notice } from '../notices/notice.ts';

export const noticesAfter = (core: Pick<Core, 'notices'>, id: number): Notice[] => core.notices.after(id);
