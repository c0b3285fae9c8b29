<template>
  <div class="choice">
    <span>{{ label }}</span>
    <select :aria-label="label" v-model="value">
      <option v-for="option in options" :key="option">{{ option }}</option>
    </select>
  </div>
</template>
