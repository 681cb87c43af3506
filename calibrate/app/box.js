export default {
  render() {
    return Vue.h("div", this.$slots.default?.());
  },
};
