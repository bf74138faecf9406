// Runs before the command and before the build, in syntax that every Node can parse.
// It asks for the versions that have crypto.hash, as loading that module is slow.
if (/^(1?\d\.|20\.(\d|1[01])\.|21\.[0-6]\.)/.test(process.versions.node)) {
  console.error('cert: error: cert needs Node 20.19 or later, and this is Node ' + process.versions.node);
  process.exit(2);
}
