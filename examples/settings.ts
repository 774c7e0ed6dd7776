// Settings that are their values, and describe themselves too.
import { defineView } from 'selfview';

const Setting = defineView({
  help(): string {
    return `${this.description} (now ${this})`;
  },
});

const settings = {
  memory: Setting(512, { description: 'Most memory, in MB' }),
  greeting: Setting('hello', { description: 'What a visitor sees first' }),
  ports: Setting([80, 443], { description: 'Where to listen' }),
};

for (const [name, setting] of Object.entries(settings)) console.log(`--${name}: ${setting.help()}`);
console.log(`Twice the memory: ${settings.memory * 2}`);
console.log(JSON.stringify(settings));
