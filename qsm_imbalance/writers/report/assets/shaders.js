// A tube is placed by its edge, and each pixel gets the statistic at its place along it.

export const TUBE_VERTICES = `#version 300 es
in vec4 ring;  // how far along the edge (-1: the end of the edge before), then sizes by radius and by length
in vec2 around;
in vec4 start, neck;  // a point, with the radius of the edge and of the edge before
in vec3 end, neckDirection, curve;
uniform mat3 turn;
uniform vec3 pivot, toClip;
uniform vec2 center;
uniform float thinnest;
out vec3 normal;
out float back;
flat out vec3 edge;

void main() {
  float size = distance(start.xyz, end);
  vec3 ahead = size > 0.0 ? (end - start.xyz) / size : vec3(0, 0, 1);
  vec3 u = abs(ahead.z) < 0.9999 ? normalize(cross(vec3(0, 0, 1), ahead)) : vec3(1, 0, 0);
  vec3 middle = mix(start.xyz, end, ring.x);
  float radius = start.w;
  if (ring.x < 0.0) {
    vec3 before = length(neckDirection) > 0.0 ? normalize(neckDirection) : ahead;
    u -= dot(u, before) / max(1.0 + dot(ahead, before), 0.1) * (ahead + before);
    ahead = before;
    middle = neck.xyz;
    radius = neck.w;
  }
  vec3 v = cross(ahead, u);
  vec2 reach = ring.y * max(radius, thinnest) + ring.zw * size;
  vec3 point = turn * (middle + reach.x * around.x * u + reach.y * around.y * v - pivot);
  gl_Position = vec4(point * toClip + vec3(center, 0), 1);
  normal = turn * (reach.x > 0.0 ? normalize(reach.y * around.x * u + reach.x * around.y * v) : ahead * sign(ring.x - 0.5));
  back = 1.0 - max(ring.x, 0.0);
  edge = curve;
}`;

export const TUBE_PIXELS = `#version 300 es
precision highp float;
in vec3 normal;
in float back;
flat in vec3 edge;  // ahead, aside and growth
uniform vec4 tint, haze;  // colors that replace the ramp's and fade the result, as far as their alpha
uniform vec4 statistic;  // picks one of A, alpha, M and mu, over the top of the scale
uniform sampler2D ramp;
out vec4 color;

void main() {
  float x = clamp(back, 0.0, 1.0), ahead = edge.x + x * (1.0 + edge.z * x);
  float alpha = atan(edge.y, max(abs(ahead), 1e-20)), mu = sin(alpha);
  vec4 values = ahead < 0.0 ? vec4(radians(180.0) - alpha, alpha, 2.0 - mu, mu) : vec4(alpha, alpha, mu, mu);
  vec3 paint = mix(texture(ramp, vec2(dot(values, statistic), 0.5)).rgb, tint.rgb, tint.a);
  float light = max(dot(normalize(normal), normalize(vec3(-0.35, 0.45, 0.82))), 0.0);
  color = vec4(mix(paint * (0.68 + 0.38 * light) + 0.1 * pow(light, 10.0), haze.rgb, haze.a), 1);
}`;

export const DOT_VERTICES = `#version 300 es
in vec3 position;
uniform mat3 turn;
uniform vec3 pivot, toClip;
uniform vec2 center;
uniform float size;

void main() {
  gl_Position = vec4(turn * (position - pivot) * toClip + vec3(center, 0), 1);
  gl_PointSize = size;
}`;

export const DOT_PIXELS = `#version 300 es
precision highp float;
uniform vec4 tint, haze;
out vec4 color;

void main() {
  color = vec4(mix(tint.rgb, haze.rgb, haze.a), 1);
}`;
