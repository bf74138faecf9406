/** The keys directly below a part of the JSON Schema, through any lists and alternatives. */
function keysOf(schema) {
  const inner = [...(schema.anyOf ?? []), ...(schema.items ? [schema.items] : [])];
  return [...Object.entries(schema.properties ?? {}), ...inner.flatMap(keysOf)];
}

export function configPage(schema, faults) {
  const listed = new Map();
  const lines = (parent, path) =>
    keysOf(parent).flatMap(([key, value]) => {
      const [name, below] = [[...path, key].join('.'), JSON.stringify(keysOf(value))];
      if (!value.description) faults.push(`The config key ${name} needs a .describe() in src/config.`);
      const required = (parent.required ?? parent.items?.required ?? []).includes(key) ? ' (required)' : '';
      const line = `${'  '.repeat(path.length)}- \`${key}\`${required}: ${value.description?.replaceAll('*', '\\*')}`;
      if (below === '[]') return [line];
      if (listed.has(below)) return [`${line} As \`${listed.get(below)}\`.`];
      listed.set(below, name);
      return [line, ...lines(value, [...path, key])];
    });
  return [
    '# Config keys',
    'These are the keys of [`cert.config.yaml`](../config.md). Sizes need a unit, as in `512M` or `8G`. Times are seconds, or `90s`, `10m`, `2h`.',
    lines(schema, []).join('\n'),
  ];
}
