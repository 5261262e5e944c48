// A simulated listener, who guesses through the MUSHRA or ABX test at the address that is given.
import { execFileSync } from 'node:child_process';
import { withoutPage } from '../browser/listening.js';
import { sleep } from '../browser/support.js';

const listener = await withoutPage({ address: process.argv[2] });
if (listener.page().page === 'tracker') {
  for (const [index, yaw] of [0, 50, -50, 0].entries()) {
    execFileSync('oscsend', ['127.0.0.1', '9000', '/ypr', 'fff', String(yaw), '0', '0']);
    await sleep(150);
    if (index === 0) await listener.send({ do: 'recentre' });
    await sleep(150);
  }
  await listener.send({ do: 'next' });
}
while (listener.page().page === 'trial') {
  const { method, trial } = listener.page();
  await listener.answer('', undefined, method === 'mushra' ? Array.from({ length: trial.buttons - 1 }, (_, at) => 100 - at) : [0]);
}
if (listener.page().page === 'questionnaire') await listener.send({ do: 'next', ...Object.fromEntries(listener.page().questions.map(({ choices }, at) => [`reply${at}`, choices?.[0] ?? ''])) });
if (listener.page().page !== 'done') throw new Error(`stuck on the ${listener.page().page} page`);
