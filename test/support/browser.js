import { chromium } from 'playwright-core';
import { findBrowser } from '../../scripts/setup.js';

export const DESK = { viewport: { width: 1280, height: 800 } };
export const PHONE = { viewport: { width: 360, height: 740 }, hasTouch: true, isMobile: true };

/** A Chromium that can reach 127.0.0.1 and nothing else. */
export const launchBrowser = () =>
  chromium.launch({
    executablePath: findBrowser(),
    timeout: 120_000,
    args: [
      '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1',
      '--no-proxy-server',
      '--disable-background-networking',
      '--disable-component-update',
      '--disable-sync',
      '--disable-quic',
      '--disable-gpu',
      '--mute-audio',
    ],
  });
