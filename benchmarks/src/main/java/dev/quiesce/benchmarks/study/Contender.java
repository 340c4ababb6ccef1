package dev.quiesce.benchmarks.study;

import dev.quiesce.ReclamationDomain;
import dev.quiesce.benchmarks.Structure;
import dev.quiesce.benchmarks.results.UsageException;
import java.lang.reflect.Constructor;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Modifier;
import java.util.List;
import java.util.Map;
import java.util.function.BiFunction;
import java.util.function.IntFunction;

/**
 * A kind of structure, and how to make one for a number of keys.
 *
 * @param keyed false for a stack or queue, which comes filled and has no keys to check
 * @param peers what a Java program would use instead, by name
 */
public record Contender(
        String name,
        boolean keyed,
        BiFunction<ReclamationDomain, Integer, Structure> factory,
        Map<String, IntFunction<Structure>> peers) {

    /**
     * Finds a user's class.
     *
     * @param ours the other names that the user could have meant
     * @throws UsageException if it is missing or has the wrong shape
     */
    static Contender ofClass(String name, List<String> ours) {
        try {
            Constructor<? extends Structure> constructor =
                    constructorOf(Class.forName(name, false, Contender.class.getClassLoader()));
            return new Contender(name, true, (domain, keys) -> create(constructor, domain), Map.of());
        } catch (ClassNotFoundException e) {
            throw new UsageException("Cannot find the class \"" + name + "\"; give its full name (Outer$Inner if it is"
                    + " nested), and its jar or folder with --class-path or on Java's class path. Ours are "
                    + String.join(", ", ours));
        } catch (UnsupportedClassVersionError e) {
            throw new UsageException(name + " was compiled for a newer Java; run on that JDK, as with --jdk");
        } catch (LinkageError e) {
            throw new UsageException(
                    "Cannot load " + name + " (" + e + "); put everything that it uses on the class path");
        }
    }

    private static Constructor<? extends Structure> constructorOf(Class<?> type) {
        String name = type.getName();
        if (!Structure.class.isAssignableFrom(type)) {
            throw new UsageException(name + " must implement " + Structure.class.getName()
                    + "; give it contains, insert and remove, or wrap it in a class that has them");
        }
        int modifiers = type.getModifiers();
        if (!Modifier.isPublic(modifiers) || Modifier.isAbstract(modifiers)) {
            throw new UsageException(name + " must be a public class, and not abstract");
        }
        try {
            return type.asSubclass(Structure.class).getConstructor(ReclamationDomain.class);
        } catch (NoSuchMethodException e) {
            throw new UsageException(name + " needs a public constructor that takes just a ReclamationDomain"
                    + (type.isMemberClass() && !Modifier.isStatic(modifiers) ? ", and must be static" : ""));
        }
    }

    private static Structure create(Constructor<? extends Structure> constructor, ReclamationDomain domain) {
        try {
            return constructor.newInstance(domain);
        } catch (InvocationTargetException e) {
            throw new IllegalStateException("The constructor threw", e.getCause());
        } catch (ReflectiveOperationException e) {
            throw new IllegalStateException("Cannot call " + constructor, e);
        }
    }
}
