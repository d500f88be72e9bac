// What a tab keeps over a refresh. Some browsers forbid this to a local file.

export function recall(name, otherwise = null) {
  try {
    return JSON.parse(sessionStorage.getItem(`dispersal ${name}`)) ?? otherwise;
  } catch {
    return otherwise;
  }
}

export function remember(name, value) {
  try {
    sessionStorage.setItem(`dispersal ${name}`, JSON.stringify(value));
  } catch {
    // It is then kept only until the page is left.
  }
}
