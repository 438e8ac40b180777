/** The keys in an object's storage that tell of the object and not of its data. No backup has them. */
export const OWN_KEYS = { format: 'format', paused: 'paused', outboxHeld: 'errandsHeldUntil', copy: 'snapshot' };
