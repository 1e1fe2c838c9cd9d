// The package's main entry loads six more generators and Node's crypto module.
declare module 'seedrandom/lib/alea.js' {
  const generators: { alea(seed: string): () => number };
  export default generators;
}
