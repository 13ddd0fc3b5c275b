// Runs before the first paint, so that a dark page never flashes white.
{
  const system = matchMedia("(prefers-color-scheme: dark)");
  const apply = () => {
    const preferred = system.matches ? "dark" : "light";
    document.documentElement.dataset.theme = localStorage.getItem("theme") ?? preferred;
    dispatchEvent(new Event("themechange"));
  };
  system.addEventListener("change", apply);
  addEventListener("storage", apply);
  apply();
}
