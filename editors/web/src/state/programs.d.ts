// The bundler turns these files into their text.

declare module "*.teal" {
  const text: string;
  export default text;
}

declare module "*.while" {
  const text: string;
  export default text;
}

declare module "*.md" {
  const text: string;
  export default text;
}
