// listen-version-1.json has plans, results, reports and exports, all as release 981cb2f wrote them for simulated listeners. Of each
// test's five codes, three finished, "Half" stopped after two trials and "Typo" was taken back.
import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import test from 'node:test';
import { RUN, listen, report, withoutPage } from './listening.js';
import { Rig } from './support.js';

const STUDIES = JSON.parse(fs.readFileSync(new URL('listen-version-1.json', import.meta.url)));

/** The results hold its hash, so no other program's version may decide a byte of it. */
function noiseFile() {
  let state = 1;
  const samples = Buffer.from(Int16Array.from({ length: 4 * 28800 }, () => ((state = (state * 48271) % 2147483647) % 4001) - 2000).buffer);
  const words = (...values) => Buffer.from(Uint32Array.from(values).buffer);
  return Buffer.concat([Buffer.from('RIFF'), words(36 + samples.length), Buffer.from('WAVEfmt '), words(16, 0x40001, 48000, 384000, 0x100008), Buffer.from('data'), words(samples.length), samples]);
}

/** Everything in `old` is in `now`. */
function assertKept(now, old, place) {
  if (typeof old === 'number') return assert.ok(Math.abs(now - old) <= 1e-12 * Math.max(1, Math.abs(old)), `${place}: ${now} was ${old}`);
  if (old === null || typeof old !== 'object') return assert.equal(now, old, place);
  assert.equal(now.length, old.length, place);
  for (const key of Object.keys(old)) assertKept(now[key], old[key], `${place}.${key}`);
}

for (const [method, { files, grades, report: oldReport, table }] of Object.entries(STUDIES)) {
  test(`${method} of version 1 gives the same figures, and can be resumed`, () =>
    Rig.with(async (rig) => {
      fs.writeFileSync(rig.path('noise.wav'), noiseFile());
      for (const [name, content] of Object.entries(files)) {
        fs.mkdirSync(path.dirname(rig.path(name)), { recursive: true });
        fs.writeFileSync(rig.path(name), JSON.stringify(content));
      }
      const now = report(rig);
      assertKept(now, { ...oldReport, listeners: oldReport.listeners.filter(({ listener }) => listener !== 'Typo') }, 'report');
      assert.deepEqual(now.warnings, []);
      listen(rig, 'export', 'plan.json');
      const rows = fs.readFileSync(rig.path('plan-results/grades.csv'), 'utf8').split('\r\n');
      assert.deepEqual(rows.map((row, index) => row.slice(0, table[index].length)), table);

      const listener = await withoutPage(await rig.serve(RUN), 'half');
      assert.deepEqual([listener.page().answered, listener.number(), listener.page().level.db], [2, 2, -17]);
      while (listener.page().page === 'trial') await listener.answer('', null, grades);
      await listener.send({ do: 'next', reply0: 'Resumed' });
      const resumed = report(rig);
      assert.notEqual(resumed.listeners.find((one) => one.listener === 'Half').dropped, 'did not finish');
      assert.deepEqual(resumed.warnings, []);
      for (const [name, content] of Object.entries(files)) assert.deepEqual(JSON.parse(fs.readFileSync(rig.path(name))), content);

      fs.rmSync(rig.path('plan-results/listener-004'), { recursive: true });
      for (const [change, words] of [[{ repetitions: 3 }, /repetitions: was "2"/], [{ questionnaire: [] }, /questionnaire: was "remarks"/], [{ version: 2, consent: 'Yes?' }, /consent: is new/]]) {
        fs.writeFileSync(rig.path('plan.json'), JSON.stringify({ ...files['plan.json'], ...change }));
        assert.match(listen(rig, 'check', 'plan.json').stderr, words);
      }
    }));
}
