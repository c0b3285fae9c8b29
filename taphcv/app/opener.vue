<template>
  <label class="opener">
    {{ label }}
    <input type="file" accept=".toml" @change="read" />
  </label>
</template>

<script>
module.exports = {
  methods: {
    read(event) {
      const file = event.target.files[0];
      if (!file) return;
      const reader = new FileReader();
      reader.onload = () => {
        this.chosen([file.name, file.size, reader.result.split(",")[1] || ""]);
        event.target.value = ""; // so that the same file can be chosen again
      };
      reader.readAsDataURL(file.slice(0, this.most_bytes));
    },
  },
};
</script>
