import { openDownloadLink } from '../../actions/access/download-links.ts';
import type { App } from '../http/context.ts';
import { HttpError } from '../http/errors.ts';
import type { Web } from '../web.ts';
import { sendItemFile } from './send-file.ts';

/** The last part of the address only gives the link an extension. */
export function addDownloadLinks(app: App, web: Web): void {
  app.get('/download/:secret/:name', (context) => {
    const link = openDownloadLink(web.core, context.req.param('secret'));
    if (!link) throw new HttpError('unauthorized', 'This link has expired, or its file has been deleted.');
    return sendItemFile(web, context, link.item, { index: link.fileIndex, asAttachment: true });
  });
}
