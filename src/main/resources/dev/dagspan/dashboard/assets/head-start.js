// Has the server read a run's events while the page's code is still loading.
if (location.pathname.startsWith("/runs/")) {
  fetch(`/api${location.pathname}/load${location.search}`).catch(() => {});
}
