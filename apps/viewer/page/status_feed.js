// A browser has six connections to a server for all of its tabs. So one tab holds the stream of
// statuses and passes them on, and any tab that hears nothing asks for itself.
import * as engine from './engine.js';

const PATIENCE_MS = 200;
const POLL_MS = 30;
const RETRY_MS = 1000;

const sleep = (/** @type {number} */ ms) => new Promise((resolve) => setTimeout(resolve, ms));

/**
 * @param {(status: engine.Status) => void} onStatus
 * @param {() => void} onLost
 */
export async function watchStatus(onStatus, onLost) {
  const name = `status ${location.pathname}`;
  const tabs = new BroadcastChannel(name);
  let heardAtMs = -Infinity;
  const hear = (/** @type {string} */ json) => {
    heardAtMs = performance.now();
    onStatus(JSON.parse(json));
  };
  tabs.onmessage = (event) => hear(event.data);

  // The lock passes to another tab when this one closes.
  navigator.locks?.request(name, async () => {
    for (; ; await sleep(RETRY_MS)) {
      const events = new EventSource('status');
      events.onmessage = (event) => {
        tabs.postMessage(event.data);
        hear(event.data);
      };
      await new Promise((resolve) => (events.onerror = resolve));
      events.close();
    }
  });

  for (;;) {
    const quiet = () => performance.now() - heardAtMs > PATIENCE_MS;
    const status = quiet() ? await engine.status().catch(() => null) : null;
    if (quiet() && status) onStatus(status);
    if (quiet() && !status) onLost();
    await sleep(!quiet() ? PATIENCE_MS : status ? POLL_MS : RETRY_MS);
  }
}
