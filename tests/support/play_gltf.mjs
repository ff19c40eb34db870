// Usage: node play_gltf.mjs BODY.glb FACE.glb SECOND, with three and gltf-validator on NODE_PATH.
// Prints, as JSON, the validator's errors and what three.js shows with the face's clip over the body's.
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { pathToFileURL } from "node:url";

const require = createRequire(import.meta.url);
const loaderFile = pathToFileURL(require.resolve("three/addons/loaders/GLTFLoader.js"));
const { GLTFLoader } = await import(loaderFile);
const { AnimationMixer } = await import(new URL("../../../build/three.module.js", loaderFile));

const files = process.argv.slice(2, 4).map((path) => new Uint8Array(readFileSync(path)));
const reports = await Promise.all(files.map((bytes) => require("gltf-validator").validateBytes(bytes)));
const errors = reports.flatMap((report) => report.issues.messages.filter((message) => message.severity === 0));

const [body, face] = await Promise.all(files.map((bytes) => new GLTFLoader().parseAsync(bytes.buffer, "")));
// three.js averages two clips that key the same thing, so the body's gives way.
const taken = new Set(face.animations[0].tracks.map((track) => track.name));
for (const clip of body.animations) clip.tracks = clip.tracks.filter((track) => !taken.has(track.name));
const mixer = new AnimationMixer(body.scene);
for (const clip of [...body.animations, face.animations[0]]) mixer.clipAction(clip).play();
mixer.setTime(Number(process.argv[4]));

const nodes = {};
body.scene.traverse((node) => {
  const keys = Object.entries(node.morphTargetDictionary ?? {});
  const weights = Object.fromEntries(keys.map(([name, index]) => [name, node.morphTargetInfluences[index]]));
  nodes[node.name] = { position: node.position.toArray(), turn: node.quaternion.toArray(), weights };
});
console.log(JSON.stringify({ errors, nodes }));
