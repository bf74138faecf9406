// Loaded before the command. It ends standard error with a line if a kept run stood in for the command.
process.on('exit', () => {
  const loaded = module.constructor._cache;
  if (!Object.keys(loaded).some((file) => file.endsWith('/dist/main.cjs')))
    process.stderr.write('repeated\n');
});
