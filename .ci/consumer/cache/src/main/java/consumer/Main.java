package consumer;

import dev.quiesce.FenceMode;
import dev.quiesce.ReclamationDomain;
import dev.quiesce.cache.ResourceCache;
import java.util.ArrayList;
import java.util.List;

/** The cache under the checked strategy, as a user's test would have it. Neither needs the engine. */
final class Main {
    public static void main(String[] args) {
        List<String> seen = new ArrayList<>(List.of(FenceMode.current().name()));
        seen.addAll(ReclamationDomain.strategies());
        try (ReclamationDomain domain = ReclamationDomain.create("checked");
                ResourceCache<String, String> cache = ResourceCache.<String, String>builder(
                                domain, key -> "value", value -> seen.add("disposed"))
                        .maximumSize(1)
                        .build()) {
            cache.read("key", seen::add);
        }
        if (!seen.equals(List.of(args[0], "checked", "checked-rcu", "value", "disposed"))) {
            throw new AssertionError(seen);
        }
    }
}
