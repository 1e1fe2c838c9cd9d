declare module '#kernels' {
  /** Each src/…/NAME.kernel.ts, compiled by the build, in base64. */
  const binaries: Readonly<Record<string, string>>;
  export default binaries;
}
