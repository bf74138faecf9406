import java.lang.reflect.Array;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Files;
import java.nio.file.Path;

/**
 * Makes the calls listed in a file, each as `Class method descriptor argument...`, and writes for each the result
 * or the exception, then the arguments. A real goes by its bits, and an array or a string is `[1,2]` or `null`.
 */
class Oracle {
    public static void main(String[] arguments) throws Exception {
        StringBuilder results = new StringBuilder();
        for (String line : Files.readAllLines(Path.of(arguments[0]))) results.append(call(line.split(" "))).append('\n');
        Files.writeString(Path.of(arguments[1]), results);
    }

    static String call(String[] words) throws Exception {
        // A loader of its own starts the call with no class initialized.
        URL[] here = {Path.of(".").toUri().toURL()};
        Class<?> owner = words[0].equals("Startup") ? new URLClassLoader(here, null).loadClass(words[0]) : Class.forName(words[0]);
        Class<?>[] types = java.lang.invoke.MethodType.fromMethodDescriptorString(words[2], null).parameterArray();
        Method method = owner.getDeclaredMethod(words[1], types);
        method.setAccessible(true);
        Object[] values = new Object[types.length];
        for (int i = 0; i < values.length; i++) values[i] = decode(types[i], words[i + 3]);
        String outcome;
        try {
            Object result = method.invoke(null, values);
            outcome = method.getReturnType() == void.class ? "void" : encode(result);
        } catch (InvocationTargetException thrown) {
            outcome = thrown.getCause().getClass().getName();
        }
        for (Object value : values) outcome += " " + encode(value);
        return outcome;
    }

    static String encode(Object value) {
        if (value instanceof String) return encode(((String) value).toCharArray());
        if (value instanceof Float) return Integer.toUnsignedString(Float.floatToRawIntBits((Float) value));
        if (value instanceof Double) return Long.toUnsignedString(Double.doubleToRawLongBits((Double) value));
        if (value instanceof Boolean) return (Boolean) value ? "1" : "0";
        if (value instanceof Character) return "" + (int) (Character) value;
        if (value == null || !value.getClass().isArray()) return "" + value;
        String[] parts = new String[Array.getLength(value)];
        for (int i = 0; i < parts.length; i++) parts[i] = encode(Array.get(value, i));
        return "[" + String.join(",", parts) + "]";
    }

    static Object decode(Class<?> type, String text) {
        if (text.equals("null")) return null;
        if (type == String.class) return new String((char[]) decode(char[].class, text));
        if (type.isArray()) {
            String[] parts = text.equals("[]") ? new String[0] : text.substring(1, text.length() - 1).split(",");
            Object array = Array.newInstance(type.getComponentType(), parts.length);
            for (int i = 0; i < parts.length; i++) Array.set(array, i, decode(type.getComponentType(), parts[i]));
            return array;
        }
        long bits = new java.math.BigInteger(text).longValue();
        if (type == boolean.class) return bits != 0;
        if (type == byte.class) return (byte) bits;
        if (type == short.class) return (short) bits;
        if (type == char.class) return (char) bits;
        if (type == int.class) return (int) bits;
        if (type == float.class) return Float.intBitsToFloat((int) bits);
        if (type == double.class) return Double.longBitsToDouble(bits);
        return bits;
    }
}
