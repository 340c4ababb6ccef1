package dev.quiesce.benchmarks.collections;

import static java.util.Objects.requireNonNull;

import dev.quiesce.Guard;
import dev.quiesce.ReclamationDomain;
import dev.quiesce.benchmarks.subjects.Counted;
import dev.quiesce.benchmarks.subjects.Payload;
import dev.quiesce.collections.ResourceMap;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.IntStream;

/** Maps of resources. A read gets a value, reads a field and lets go; a write replaces a value with a new one. */
final class Maps {
    private Maps() {}

    static Workload resourceMap(ReclamationDomain domain, int keys) {
        Integer[] boxed = boxed(keys);
        ResourceMap<Integer, Payload> map = new ResourceMap<>(domain, Payload::close);
        return filled(keys, new Workload() {
            @Override
            public int read(int key) {
                try (Guard guard = domain.enter()) {
                    return requireNonNull(map.get(guard, boxed[key])).value();
                }
            }

            @Override
            public int write(int key) {
                map.put(boxed[key], new Payload());
                return key;
            }

            @Override
            public void hold(Guard guard) {
                requireNonNull(map.get(guard, boxed[0]));
            }
        });
    }

    static Workload referenceCounted(int keys) {
        Integer[] boxed = boxed(keys);
        Map<Integer, Counted> map = new ConcurrentHashMap<>();
        return filled(keys, new Workload() {
            @Override
            public int read(int key) {
                Counted found;
                do {
                    found = requireNonNull(map.get(boxed[key]));
                } while (!found.tryRetain());
                try {
                    return found.value();
                } finally {
                    found.release();
                }
            }

            @Override
            public int write(int key) {
                Counted replaced = map.put(boxed[key], new Counted());
                if (replaced != null) {
                    replaced.release();
                }
                return key;
            }
        });
    }

    private static Integer[] boxed(int keys) {
        return IntStream.range(0, keys).boxed().toArray(Integer[]::new);
    }

    private static Workload filled(int keys, Workload map) {
        IntStream.range(0, keys).forEach(map::write);
        return map;
    }
}
