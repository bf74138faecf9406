plugins: [loop]
