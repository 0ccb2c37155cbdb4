/** Style sheets are bundled as text, for `CSSStyleSheet.replaceSync`, which a strict CSP allows. */
declare module "*.css" {
  const text: string;
  export default text;
}
