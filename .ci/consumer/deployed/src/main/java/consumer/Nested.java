package consumer;

import java.io.File;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Path;
import java.util.Arrays;

/**
 * Runs {@link Start} as a container would: in a child-first loader with the class path of the first argument, below
 * this JVM's own. As in many such loaders, resources still come from the parent first.
 */
final class Nested extends URLClassLoader {
    private Nested() {
        super(new URL[0], ClassLoader.getSystemClassLoader());
    }

    public static void main(String[] args) throws Exception {
        try (Nested child = new Nested()) {
            for (String entry : args[0].split(File.pathSeparator)) {
                child.addURL(Path.of(entry).toUri().toURL());
            }
            Thread.currentThread().setContextClassLoader(child);
            Object entries = Arrays.copyOfRange(args, 1, args.length);
            child.loadClass("consumer.Start").getMethod("main", String[].class).invoke(null, entries);
        }
    }

    @Override
    protected synchronized Class<?> loadClass(String name, boolean resolve) throws ClassNotFoundException {
        Class<?> loaded = findLoadedClass(name);
        try {
            return loaded != null ? loaded : findClass(name);
        } catch (ClassNotFoundException notHere) {
            return super.loadClass(name, resolve);
        }
    }
}
