/** The build inlines these files as text. */
declare module '*.lsp' {
  const text: string;
  export default text;
}
