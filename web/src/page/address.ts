// A prover's address, and why a browser may not reach it.

export const isLoopback = (host: string): boolean =>
  /^(localhost|.+\.localhost|127(\.\d+){3}|\[::1\])$/.test(host);

/** The base URL, without any user name, password or query. Loopback has no certificate, so it is taken as http. */
export function baseURL(address: string, page: URL): string | undefined {
  let spelled = address;
  if (!/^[a-z]+:\/\//i.test(address)) {
    const local = URL.canParse(`http://${address}`) && isLoopback(new URL(`http://${address}`).hostname);
    spelled = `${local ? "http:" : page.protocol}//${address}`;
  }
  const url = URL.canParse(spelled) ? new URL(spelled) : undefined;
  return url && /^https?:$/.test(url.protocol) ? url.origin + url.pathname : undefined;
}

/** A page is not told why a request failed, so this names what can stand in the way. */
export function whyUnreachable(prover: URL, page: URL): string {
  const allow = `allow this page with --origin ${page.origin}`;
  if (page.protocol === "https:" && isLoopback(prover.hostname) && !isLoopback(page.hostname)) {
    return (
      "The browser may be keeping this page from your own machine. Chrome asks first: allow local network " +
      "access in this site's settings, and connect again. Safari blocks it: use another browser, or the page " +
      `that “sketchproof demo” serves. The prover must also ${allow}.`
    );
  }
  if (page.protocol === "https:" && prover.protocol === "http:" && !isLoopback(prover.hostname))
    return "A browser does not let a page on HTTPS call a prover on plain HTTP. Put the prover behind HTTPS.";
  return `Nothing answers there. Start the prover, and ${allow}.`;
}
