// Small ADM and glTF scenes.
import fs from 'node:fs';

const chunk = (id, bytes) => Buffer.concat([Buffer.from(id), Buffer.from(Uint32Array.of(bytes.length).buffer), bytes, Buffer.alloc(bytes.length % 2)]);

/** Writes adm.wav, with `signal` in each of its tracks. */
export function makeAdm(rig, xmlName, signal, tracks) {
  const plain = fs.readFileSync(rig.ffmpeg(['-f', 'lavfi', '-i', signal, '-ac', String(tracks)], 'plain.wav'));
  const entries = Array.from({ length: tracks }, (_, at) => `${String.fromCharCode(at + 1)}\0ATU_0000000${at + 1}AC_0003100${at + 1}_00AP_0003100${at + 1}\0`);
  const chna = Buffer.concat([Buffer.from(Uint16Array.of(tracks, tracks).buffer), Buffer.from(entries.join(''))]);
  const xml = fs.readFileSync(new URL(xmlName, import.meta.url));
  fs.writeFileSync(rig.path('adm.wav'), chunk('RIFF', Buffer.concat([plain.subarray(8), chunk('chna', chna), chunk('axml', xml)])));
  return 'adm.wav';
}

/** Writes a scene with one source. `media` has its MPEG_media options. */
export function makeGltf(rig, name, signal, media) {
  rig.ffmpeg(['-f', 'lavfi', '-i', signal], 'source.wav');
  const scene = {
    asset: { version: '2.0' },
    nodes: [{ translation: [0, 0, -1], extensions: { MPEG_audio_spatial: { sources: [{ id: 0, type: 'Object', accessors: [0], attenuation: 'noAttenuation' }] } } }],
    extensions: { MPEG_media: { media: [{ ...media, alternatives: [{ uri: 'source.wav' }] }] } },
    accessors: [{ bufferView: 0, componentType: 5126, count: 1024, type: 'SCALAR', extensions: { MPEG_accessor_timed: { bufferView: 0 } } }],
    bufferViews: [{ buffer: 0, byteLength: 8 }],
    buffers: [{ extensions: { MPEG_buffer_circular: { media: 0 } } }],
  };
  fs.writeFileSync(rig.path(name), JSON.stringify(scene));
  return name;
}
