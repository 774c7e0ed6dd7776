// Loads zone.js for a program that runs in the project's root.
import 'zone.js/node';
