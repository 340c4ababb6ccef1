package dev.quiesce.cache;

import com.github.benmanes.caffeine.cache.Expiry;
import dev.quiesce.Guard;
import dev.quiesce.RcuDomain;
import dev.quiesce.ReclamationDomain;
import dev.quiesce.Reloadable;
import dev.quiesce.Retained;

/** Shows the user's policy the values, and not their entries, and only while they are open. */
record EntryExpiry<K, V>(Expiry<? super K, ? super V> policy, ReclamationDomain domain)
        implements Expiry<K, Entry<K, V>> {
    @Override
    public long expireAfterCreate(K key, Entry<K, V> entry, long now) {
        return policy.expireAfterCreate(key, entry.value(), now); // Its loader still has it pinned.
    }

    @Override
    public long expireAfterUpdate(K key, Entry<K, V> entry, long now, long remaining) {
        return expireAfterCreate(key, entry, now); // Each entry is a new load.
    }

    /** Caffeine calls this inside a lookup, before the reader holds the value. */
    @Override
    public long expireAfterRead(K key, Entry<K, V> entry, long now, long remaining) {
        if (domain instanceof RcuDomain rcu && rcu.quiescentStateNeeded()) { // This thread may not be online.
            try (Retained<V> held = entry.ifOpen(Reloadable::retain)) {
                return held == null ? remaining : policy.expireAfterRead(key, held.get(), now, remaining);
            }
        }
        try (Guard guard = domain.enter()) {
            V value = entry.protect(guard);
            return value == null ? remaining : policy.expireAfterRead(key, value, now, remaining);
        }
    }
}
