import assert from 'node:assert/strict';
import fs from 'node:fs';
import http from 'node:http';
import test from 'node:test';
import { makeClapper } from './clapper.js';
import { Rig, post } from './support.js';

/** fetch() would tidy the path, and refuses to set Host. */
function request(address, path, headers = {}, method = 'GET') {
  return new Promise((resolve, reject) => {
    const onResponse = async (response) => {
      const pieces = [];
      for await (const piece of response) pieces.push(piece);
      resolve({ status: response.statusCode, headers: response.headers, body: Buffer.concat(pieces) });
    };
    http.request({ host: '127.0.0.1', port: address.port, path, headers, method, agent: false }, onResponse).on('error', reject).end();
  });
}

test('the server', (context) =>
  Rig.with(async (rig) => {
    const { film, sound } = makeClapper(rig, 2);
    fs.writeFileSync(rig.path('secret.txt'), 'secret');
    const viewer = await rig.serve(['view', film, '--audio', sound]);
    const address = new URL(viewer.address);
    const status = async (...given) => (await request(address, ...given)).status;
    const own = address.pathname;

    await context.test('listens on loopback alone', () => {
      const port = Number(address.port).toString(16).toUpperCase().padStart(4, '0');
      const listening = ['tcp', 'tcp6'].filter((name) => fs.existsSync(`/proc/net/${name}`)).flatMap((name) => fs.readFileSync(`/proc/net/${name}`, 'utf8').match(new RegExp(`\\w+(?=:${port} 0+:0000 0A)`, 'g')) ?? []);
      assert.deepEqual(listening, ['0100007F']);
    });

    await context.test('needs the token', async () => {
      assert.equal(await status(own), 200);
      const wrong = own.replace(/.\/$/, (last) => (last === '0/' ? '1/' : '0/'));
      for (const path of ['/', '/video', '/description', wrong, `${wrong}video`, own.slice(0, -2)]) assert.equal(await status(path), 403, path);
      assert.equal(await status('/command?do=play', {}, 'POST'), 403);
      assert.notEqual(new URL((await rig.serve(['view', sound])).address).pathname, own);
    });

    await context.test('refuses a foreign Origin or Host', async () => {
      assert.equal(await status(`${own}command?do=pause`, { Origin: address.origin }, 'POST'), 200);
      for (const Origin of ['http://example.invalid', 'null', `${address.origin}0`]) {
        assert.equal(await status(`${own}command?do=play`, { Origin }, 'POST'), 403);
        assert.equal(await status(`${own}video`, { Origin }), 403);
      }
      assert.equal(await status(own, { Host: `example.invalid:${address.port}` }), 403);
    });

    await context.test('serves nothing but its assets and the media', async () => {
      for (const name of ['secret.txt', 'film.mp4', '../secret.txt', '%2e%2e/secret.txt', 'video/../secret.txt', rig.path('secret.txt'), 'command'])
        assert.equal(await status(own + name), 404, name);
    });

    await context.test('serves the video by ranges', async () => {
      const bytes = fs.readFileSync(film);
      for (const [range, first, end] of [['10-19', 10, 20], ['100-', 100, bytes.length], ['-7', bytes.length - 7, bytes.length], ['5-99999999', 5, bytes.length]]) {
        const response = await request(address, `${own}video`, { Range: `bytes=${range}` });
        assert.equal(response.status, 206);
        assert.equal(response.headers['content-range'], `bytes ${first}-${end - 1}/${bytes.length}`);
        assert.deepEqual(response.body, bytes.subarray(first, end));
      }
      assert.equal(await status(`${own}video`, { Range: `bytes=${bytes.length}-` }), 416);
    });

    await context.test('refuses bad commands and goes on', async () => {
      for (const fields of [{}, { do: 'dance' }, { do: 'seek', value: 'nan' }, { do: 'ears', value: 1 }, { do: 'object', id: 'a', key: 'on', value: 1 }, { do: 'device', value: 'none such' }])
        await assert.rejects(post(`${address}command`, fields));
      await assert.rejects(post(`${address}look`, { w: 0, x: 0, y: 0, z: 0 }), /pose is not a usable quaternion/);
      assert.equal((await post(`${address}command`, { do: 'volume', value: -6 })).volumeDb, -6);
      viewer.kill('SIGINT');
      assert.deepEqual(await viewer.ended, [0, null]);
    });
  }));
