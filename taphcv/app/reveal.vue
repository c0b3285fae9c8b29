<template>
  <span class="reveal"></span>
</template>

<script>
module.exports = {
  mounted() {
    this.$el.parentElement.scrollIntoView();
  },
};
</script>
