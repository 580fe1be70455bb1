import sampleUrl from "../generated/dart-sass.zip?url";
import { fetchAsset } from "./assets.ts";

/** To be shown wherever the sample is offered. The licence's whole text is in the zip. */
export const SAMPLE_CREDIT = "Dart Sass, © 2016 Google Inc., MIT licence";

/** Dart Sass for Android on arm64, as a zip laid out like an APK. */
export async function sampleFile(): Promise<File> {
  const response = await fetchAsset(sampleUrl, "the sample");
  return new File([await response.arrayBuffer()], "dart-sass.zip", { type: "application/zip" });
}
