const THEME_KEY = "archrel-theme";

export function startThemeSwitch(button) {
  const root = document.documentElement;
  const stored = withStorage((storage) => storage.getItem(THEME_KEY));
  if (stored) root.dataset.theme = stored;
  button.addEventListener("click", () => {
    const preferred = matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "light";
    root.dataset.theme = (root.dataset.theme ?? preferred) === "dark" ? "light" : "dark";
    withStorage((storage) => storage.setItem(THEME_KEY, root.dataset.theme));
  });
}

function withStorage(use) {
  try {
    return use(localStorage);
  } catch {
    return null; // a sandboxed page has no storage, and the choice then lasts until it closes
  }
}
