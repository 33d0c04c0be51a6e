require('./barb.js').action();
