# The plugin's books are certified from its copy under .cert/.
exclude: [books]
plugins:
  - ./plugin.mjs
