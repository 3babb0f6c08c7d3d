// Cell renderers for dash-ag-grid. React inserts the names as text.
window.dashAgGridComponentFunctions = {
  Screenshot({ data }) {
    const make = React.createElement;
    const words = make("span", {}, make("span", {}, data.file), make("small", {}, data.detail));
    const picture = make("img", { src: data.thumbnail, alt: "" });
    return make("a", { href: data.link, className: "screenshot-cell", title: data.file }, picture, words);
  },
};
