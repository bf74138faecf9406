// Runs before the command and before the build, in syntax that every Node can parse.
if (parseInt(process.versions.node, 10) < 20 || !require('crypto').hash) {
  console.error('cert: error: cert needs Node 20.19 or later, and this is Node ' + process.versions.node);
  process.exit(2);
}
