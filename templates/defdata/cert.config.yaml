plugins: [defdata]
